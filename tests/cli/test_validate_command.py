"""`gillespie-net validate`."""

from pathlib import Path

import gillespie_net as gn


def test_it_gives_what_the_function_gives(cli):
    found = cli.json("validate s.toml --runs 50 --seed 1 --plot v.png --csv v.csv --report v.html")
    assert found == found | gn.validate(gn.read_scenario("s.toml"), runs=50, rng=1).to_dict()
    assert all(Path(f"v.{suffix}").stat().st_size for suffix in ("png", "csv", "html"))
    chosen = cli.json("validate s.toml --runs 5 --theory message_passing,well_mixed")
    assert {*chosen["table"], *chosen["refused"]} == {"simulation", "message_passing", "well_mixed"}
