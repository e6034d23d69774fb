import signal

import pytest


@pytest.fixture
def ctrl_c_raises():
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def at_a_batch(client, tmp_path):
    """Makes one worker "die" at the ``number``-th batch that any takes, or makes all "wait" from that batch on.

    Gives the file that then appears.
    """
    mark, folder = tmp_path / "reached", tmp_path / "batches"
    folder.mkdir()

    def install(number, action):
        import os
        import signal
        import time
        import uuid

        from uniqcover.stream.passes.kinds import Pass

        take = Pass.plain_take = Pass.take

        def disturbed(pass_, state, batch):
            (folder / uuid.uuid4().hex).touch()
            if len(os.listdir(folder)) >= number:
                if action == "die" and not mark.exists():
                    mark.touch()
                    os.kill(os.getpid(), signal.SIGKILL)
                while action == "wait" and Pass.take is disturbed:
                    mark.touch()
                    time.sleep(0.05)
            take(pass_, state, batch)

        Pass.take = disturbed

    def remove():
        from uniqcover.stream.passes.kinds import Pass

        Pass.take = vars(Pass).get("plain_take", Pass.take)

    def arrange(number, action):
        client.wait_for_workers(2)
        client.run(install, number, action)
        return mark

    yield arrange
    client.wait_for_workers(2)
    client.run(remove)
