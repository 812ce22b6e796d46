from warraq_export.evaluate.system.delivery import Trial, run_trial


def test_sealed_records_arrive_whole_though_things_are_killed():
    it = run_trial(Trial(2, 120, is_sealed=True, record_every=0.05, kill_every=3.0))
    assert (it.made, it.lost, it.doubled, it.gaps, it.named) == (120, 0, 0, 0, 2)
    assert sum(it.kills.values()) > 0
