"""Saddlepoint corrections of scores that are far from normal, as those of rare variants are."""
