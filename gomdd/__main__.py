"""`python -m gomdd` is the `gomdd` command."""

from gomdd.cli import main

if __name__ == "__main__":
    main()
