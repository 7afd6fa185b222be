"""`python -m lukas` is the `lukas` command."""

from lukas.cli import main

if __name__ == "__main__":
    main()
