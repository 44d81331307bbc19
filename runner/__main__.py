"""`python -m moealab.runner`, the same as `moealab`."""

import sys

from .cli import main

sys.exit(main())
