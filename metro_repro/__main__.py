"""``python -m metro_repro``."""

from metro_repro.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
