from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy

import pytest
from django.db import connection
from django.test import Client

from agencies.models import State
from tests.admin.keeping.browsing import Browser
from tests.admin.pages import address, words
from tests.people import PASSWORD


def test_a_form_sent_twice_is_acted_on_once_and_says_so_once(draft, editor):
    url = address("standingnote", "add")
    form = editor.form(url, title="New", text="Words")
    editor.post(url, form)
    text = words(editor.post(url, form, follow=True))
    assert (text.count("was added"), "already exists" in text) == (1, False)
    assert draft.standing_notes.count() == 2


def test_each_step_of_a_review_is_taken_once(team, draft, editor):
    def twice(client, button, **typed):
        page = client.get(address("revision", "review", draft.pk))
        first, second = (client.press(page, button, **typed) for _ in range(2))
        assert (second.status_code, second.redirect_chain) == (200, first.redirect_chain)

    twice(editor, "Start a draft from this")
    twice(editor, "Submit for signing", summary="Why")
    twice(Browser(team.director), "Sign as Medical director", password=PASSWORD)
    draft.refresh_from_db()
    assert (team.agency.revisions.count(), draft.state) == (2, State.SUBMITTED)
    assert draft.signatures.count() == 1


def test_a_form_that_was_refused_can_be_sent_again(team, draft):
    director = Browser(team.director)
    page = director.get(address("revision", "review", team.submit(draft).pk))
    for password, signatures in (("wrong", 0), (PASSWORD, 1)):
        director.press(page, "Sign as Medical director", password=password)
        assert draft.signatures.count() == signatures


def test_the_same_words_from_a_fresh_page_are_a_new_post(team, draft, editor):
    for _ in range(2):
        editor.press(editor.get(address("revision", "review", draft.pk)), "Start a draft from this")
    assert team.agency.revisions.count() == 3


@pytest.mark.django_db(transaction=True)
def test_posts_that_race_make_one_draft(team, editor):
    url = address("revision", "add")
    form = editor.form(url)

    def send(_):
        client = Client()
        client.cookies = deepcopy(editor.cookies)
        try:
            return client.post(url, form)["Location"]
        finally:
            connection.close()

    with ThreadPoolExecutor(3) as pool:
        places = set(pool.map(send, range(3)))
    assert places == {address("revision", "review", team.agency.revisions.get().pk)}
