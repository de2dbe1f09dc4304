"""The filters and checks of people and variants."""
