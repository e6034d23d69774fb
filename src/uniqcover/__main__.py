"""``python -m uniqcover``."""

from uniqcover.cli import main

if __name__ == "__main__":
    main()
