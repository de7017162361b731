from benchmarks.experiments.histories import history


def test_an_upgrade_an_edit_and_a_kill_end_as_a_fresh_run_does(tmp_path):
    story, faults = history(tmp_path, seed=25, rounds=1)
    assert not faults, story
    assert {"upgrade", "content: 2", "a module, killed after 3 jobs"} <= set(story)
