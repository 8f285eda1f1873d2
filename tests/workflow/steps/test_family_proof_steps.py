import pytest

import billiard_tangles as bt
from billiard_tangles.family import family_record
from billiard_tangles.proofs.check import checker
from stepping import run_step
from tables import FAMILIES

FAMILY = bt.Family(**family_record(FAMILIES["epsilon"]) | {"parameter": "$a_$"})


def run_stage(folder, interval, jobs):
    parts = [folder / f"part_{part}.json" for part in range(jobs)]
    settings = {"interval": interval, "jobs": jobs}
    for part, path in enumerate(parts):
        run_step(
            "proofs.prove_family_part",
            result=path,
            family=family_record(FAMILY),
            settings=settings,
            part=part,
        )
    run_step("proofs.prove_family", parts=parts, result=folder / "proof.json")
    run_step(
        "pictures.draw_family_proof", result=folder / "proof.json", pictures=[folder / "proof.png"]
    )
    assert (folder / "proof.png").stat().st_size
    return parts, folder / "proof.json"


def test_the_parts_join_into_one_certificate(tmp_path):
    parts, path = run_stage(tmp_path, ["1", "1.1"], 3)
    assert bt.load(parts[1]).interval == ("31/30", "16/15")
    certificate = bt.load(path)
    assert (certificate.interval, certificate.family.parameter) == (("1", "1.1"), "$a_$")


@pytest.mark.parametrize(("interval", "proved"), [(["9.15", "9.2"], 1), (["10", "11"], 0)])
def test_a_failure_is_stored_with_the_parts_that_are_proved(tmp_path, interval, proved):
    _, path = run_stage(tmp_path, interval, 2)
    with pytest.raises(bt.NotProved, match=f"to {interval[1]}, where the wall is not") as caught:
        bt.load(path)
    assert (len(caught.value.proved), len(caught.value.unproved)) == (proved, 1)
    assert checker.verify_files([path]) == 1
