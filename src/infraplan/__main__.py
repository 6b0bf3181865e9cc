import sys

from infraplan.cli import main

sys.exit(main())
