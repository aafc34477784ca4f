"""`planloop backup` and `planloop restore`."""

import json
from concurrent.futures import ThreadPoolExecutor, wait

from tests.support.system import System, run_command
from tests.support.working_day import Clerk, assert_same_books


def last_fact(*arguments, **settings):
    done = run_command(*arguments, "--json", **settings)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["last_fact_by_plant"]["east"]


def refusal_of(*arguments, **settings):
    done = run_command(*arguments, **settings)
    assert done.returncode == 2, done.stderr
    return done.stderr


def back_up_at_work(clerk, steps, file, **settings):
    """The steps are spread over the time that the command takes. Gives the backup's last fact."""
    with ThreadPoolExecutor(1) as shell:
        backup = shell.submit(last_fact, "backup", file, **settings)
        for step in steps:
            clerk.enter(step)
            wait([backup], timeout=0.05)
        return backup.result()


def test_a_day_goes_on_from_backups_taken_at_work_in_either_database(
    clean_days, postgres, redis_server, tmp_path
):
    day, file = clean_days["east"], tmp_path / "backup.zip"
    servers = {"redis_url": redis_server.url, "database_url": postgres.new_database()}

    def after(seq):
        return [step for step in day.steps if step.seq > seq]

    with System(tmp_path / "first") as first, Clerk(first.url, "east") as clerk:
        clerk.open_example()
        saved = back_up_at_work(clerk, day.steps[:20], file, data=first.data)
        assert "in use" in refusal_of("restore", file, "--replace", data=first.data)

    assert last_fact("restore", file, **servers) == saved
    with System(tmp_path / "second", **servers) as second, Clerk(second.url, "east") as clerk:
        assert clerk.head_seq() == saved
        saved = back_up_at_work(clerk, after(saved)[:20], file, **servers)
        url = servers["database_url"]
        assert "in use" in refusal_of("restore", file, "--replace", database_url=url)

    assert "--replace" in refusal_of("restore", file, data=first.data)
    assert last_fact("restore", file, "--replace", data=first.data) == saved
    with System(tmp_path / "first") as third, Clerk(third.url, "east") as clerk:
        for step in after(saved):
            clerk.enter(step)
        assert_same_books(clerk.books(), day.books)
