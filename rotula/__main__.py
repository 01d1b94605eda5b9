import sys

from rotula.cli import main

sys.exit(main())
