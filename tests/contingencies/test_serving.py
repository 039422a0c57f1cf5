"""Declarations under a real server with several workers, and with PostgreSQL stopped."""

import json
from datetime import UTC, datetime
from urllib.parse import quote

from tests.operations.traffic import Traffic, lookup
from tests.servers import wait_until


def answers(replies):
    return {(r.body["dispatch_code"], *r.body["contingencies"]) for r in replies}


def test_it_takes_hold_in_every_worker_at_once_and_outlasts_the_database(sites, cluster):
    site = sites.holding("migrated", cluster)
    site.python("from tests.contingencies import storms; storms.fill()")

    def then(moment):
        """Each on a new connection, which any worker may take."""
        path = f"{lookup('county')}&at={quote(moment.isoformat())}"
        return {tuple(json.loads(server.get(path)[1])["contingencies"]) for _ in range(12)}

    # Nothing decides which worker takes a connection, so a second server makes sure of two.
    with site.serve("--workers", 2) as server, site.serve("--workers", 1) as other:
        with Traffic((server.url, "county", {}), (other.url, "county", {})) as traffic:
            assert answers(traffic.run_on(60)) == {("ALS",)}
            before = datetime.now(UTC)
            site.run("declare", "county", "Surge 2", "--reason", "Nine calls holding")
            assert answers(traffic.run_on(60)) == {("BLS", "Surge 2")}
            during = datetime.now(UTC)
            site.run("declare", "county", "Surge 1", "--reason", "Easing")
            replies = traffic.run_on(60)
            assert answers(replies) == {("ALS", "Surge 1")}
            assert {reply.url for reply in replies} == {server.url, other.url}
        assert (then(before), then(during)) == ({()}, {("Surge 2",)})
        assert traffic.failures() == []

        server.kill()
        server = other
        cluster.stop()
        with Traffic((server.url, "county", {})) as traffic:
            replies = traffic.run_on(40)
            assert answers(replies) == {("ALS", "Surge 1")}
            assert not any(reply.body["confirmed"] for reply in replies)
            assert (then(before), then(during)) == ({()}, {("Surge 2",)})
            refused = site.run("stand_down", "county", "Surge 1", check=False)
            assert refused.returncode
            assert "The database (DATABASE_URL) cannot be used" in refused.stderr
            cluster.start()
            wait_until(lambda: traffic.replies[-1].body["confirmed"], "the server recovers")
            site.run("stand_down", "county", "Surge 1")
            assert answers(traffic.run_on(40)) == {("ALS",)}
        assert traffic.failures() == []
