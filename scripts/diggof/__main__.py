"""`python -m diggof` is the `diggof` command."""

import sys

from diggof.cli import main

sys.exit(main())
