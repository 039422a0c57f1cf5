"""Why the stock readers and writers are not used. If one of these fails, look again."""

import io

import openpyxl
import pytest
import tablib
from django.contrib import admin
from import_export.admin import ImportMixin
from import_export.formats.base_formats import CSV, XLSX
from import_export.resources import modelresource_factory
from import_export.tmp_storages import TempFolderStorage
from import_export.widgets import BooleanWidget, IntegerWidget

from agencies.models import Agency
from tests.spreadsheets.files import workbook


def test_the_stock_admin_lets_anyone_import_and_keeps_the_upload_on_disk(rf):
    stock = type("Stock", (ImportMixin, admin.ModelAdmin), {})(Agency, admin.site)
    assert stock.has_import_permission(rf.get("/"))
    assert stock.get_tmp_storage_class() is TempFolderStorage


def test_a_stock_resource_overwrites_any_row_by_its_id_without_validating_it(other_team):
    rows = tablib.Dataset(
        [other_team.agency.pk, "Nowhere", "x"], headers=["id", "time_zone", "Name"]
    )
    result = modelresource_factory(Agency)().import_data(rows)
    assert not result.has_errors() and not result.has_validation_errors()
    assert Agency.objects.values_list("time_zone", "name").get() == ("Nowhere", "City EMS")


def test_the_stock_widgets_misread_marks_and_fractions():
    assert [BooleanWidget().clean(mark) for mark in ("Yes", "Y", "x")] == [False] * 3
    assert IntegerWidget().clean("2.7") == 2


def test_the_stock_formats_miss_sheets_separators_encodings_and_rows():
    assert XLSX().create_dataset(workbook(Cover=[["Title"]], Codes=[["Code"]])).headers == ["Title"]
    assert CSV().create_dataset("a;b\n1;2").headers == ["a;b"]
    assert len(CSV().create_dataset('a,b\n1,"2\n3,4\n5,6')) == 1
    with pytest.raises(UnicodeDecodeError):
        CSV(encoding="utf-8-sig").create_dataset("ü".encode("cp1252"))


def test_the_stock_export_makes_formulas_or_else_loses_text(settings):
    content = XLSX().export_data(tablib.Dataset(["=1+1"]))
    assert openpyxl.load_workbook(io.BytesIO(content)).active["A1"].data_type == "f"
    settings.IMPORT_EXPORT_ESCAPE_FORMULAE_ON_EXPORT = True
    assert CSV().export_data(tablib.Dataset(["=1+1", "+RS", None])) == "1+1,+RS,None\r\n"
