"""`python -m gillespie_net` is the command `gillespie-net`."""

from .cli import main

if __name__ == "__main__":
    main(prog_name="gillespie-net")
