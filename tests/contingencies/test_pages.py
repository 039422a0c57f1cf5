from tests.admin.pages import save, signed_in, words
from tests.contingencies.storms import on, page_of


def test_a_supervisor_sees_what_will_change_then_declares_and_stands_down(county):
    client = signed_in(county.supervisor)
    assert "Nothing is declared" in words(client.get(page_of()))
    preview = client.get(page_of("declare", name="Surge 2"))
    assert "Loses 1 Medic" in words(preview)
    assert on(county) == []
    done = save(client, page_of("declare", name="Surge 2"), preview, reason="Nine calls holding")
    text = words(client.get(done.url))
    assert "by county-supervisor Reason Nine calls holding" in text
    assert on(county) == ["Surge 2"]
    assert "Gains 1 Medic" in words(client.get(page_of("stand_down", name="Surge 2")))
    save(client, page_of("stand_down", name="Surge 2"))
    assert on(county) == []
