import sys

from relocation_core.cli import main

sys.exit(main())
