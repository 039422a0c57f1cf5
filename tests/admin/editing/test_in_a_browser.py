import pytest
from playwright.sync_api import expect

from agencies.matrix.document import Action, Effect, Rule
from agencies.revisions.store import document_of
from tests.admin.editing.drafts import NEW_RULE
from tests.admin.pages import address
from tests.admin.standards import browser_faults

pytestmark = pytest.mark.django_db(transaction=True)


def test_a_rule_is_built_from_pickers_and_a_plan_is_read_as_it_is_typed(
    page, live_server, draft, editor
):
    def pick(label, option):
        page.get_by_label(label, exact=True).locator("visible=true").select_option(label=option)

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    session = editor.cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto(live_server.url + NEW_RULE)
    reading = page.locator("#rule-reading")
    page.get_by_label("Name", exact=True).fill("Older")
    pick("On these calls: level", "DELTA")
    press("Add to: On these calls")
    pick("Except: protocol or call type", "17 Falls")
    press("Add to: Except")
    pick("What to test", "Anyone trapped?")
    press("Add to: When")
    pick("What to test", "Age")
    page.get_by_label("Number", exact=True).fill("45")
    pick("Do this", "Send at least")
    pick("Apparatus", "Engine")
    press("Save")
    expect(page.get_by_text("This is not in the rule yet")).to_be_visible()
    press("Add to: When")
    expect(page.get_by_role("button", name="Remove age > 45")).to_be_enabled()
    press("Remove trapped")
    expect(reading).to_contain_text("when age > 45: send at least 1 Engine")
    expect(reading).to_contain_text("covers 2 of the 7 codes")
    expect(reading).to_contain_text("1 Ambulance + 1 Medic + 1 Engine")
    assert not browser_faults(page)
    press("Save")
    expect(page.get_by_text("was added")).to_be_visible()
    rule = Rule("Older", ("DELTA",), ("17",), "age > 45", (Effect(Action.ENSURE, "engine"),))
    assert document_of(draft).rules == (rule,)

    page.goto(live_server.url + address("dispatchcode", "add"))
    page.get_by_label("Plan", exact=True).fill("2 Engine + 1 Medic (hot) + Boat")
    parts = ["2 × Engine", "1 × Medic runs hot", "Not understood: “Boat”"]
    expect(page.locator(".plan-parts li")).to_contain_text(parts)
