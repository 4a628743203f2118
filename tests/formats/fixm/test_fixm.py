import csv
import json
import shutil

import pytest
import xmlschema
from lxml import etree

from ladr_lite import resources
from ladr_lite.domain.errors import InvalidInput
from ladr_lite.domain.findings import judge
from ladr_lite.formats.fixm.reader import read_upload
from ladr_lite.formats.fixm.schema import UploadSchema
from ladr_lite.formats.fixm.writer import write_upload
from tests.support.messages import edited, full_report, message, report

SCHEMA = UploadSchema(resources.SCHEMAS)
POS = ">21.5 -80<"


def findings(body, schema=SCHEMA):
    reading = read_upload(body, schema)
    return reading.located(reading.findings)


def test_every_element_survives_writing_and_reading():
    for original in (
        full_report(),
        report(data_source="ACME <7>", selcal="ABC3", other_communication="HF;selectiveCallingCode=ABC3"),
    ):
        assert read_upload(write_upload(original), SCHEMA).report == original


@pytest.mark.parametrize(
    ("body", "status", "code", "advice"),
    [
        (edited(">XABJH<", ">XA-BJH<"), 400, "invalid_value", "Leave out the hyphen: send 'XABJH'"),
        (edited(">41E077<", ">41e077<"), 400, "invalid_value", "lower case: send '41E077'"),
        (edited("Z</fx:timeAt", "</fx:timeAt"), 400, "invalid_value", "does not end in Z"),
        (edited("Z</fx:timeAt", "+02:00</fx:timeAt"), 400, "invalid_value", "written in UTC"),
        (edited(POS, ">21,5 -80,25<"), 400, "invalid_value", "decimal comma: send '21.5 -80.25'"),
        (
            edited(POS, ">-120.5 21<"),
            400,
            "position_out_of_range",
            "swapped: pos is latitude first, so send '21 -120.5'",
        ),
        (edited(POS, ">21 280<"), 400, "position_out_of_range", "send -80"),
        (edited(POS, ">NaN 20<"), 400, "number_not_finite", "last good fix"),
        (edited(">10000<", ">INF<"), 201, "number_not_finite", "Leave it out"),
        (edited(">10000<", ">1e999<"), 201, "number_not_finite", "Leave it out"),
        (edited(">90<", ">NaN<"), 201, "number_not_finite", "Leave it out"),
        (edited(">10000<", ">1e<"), 400, "invalid_value", "number"),
        (edited('"GNSS"', '"BARO"'), 400, "invalid_attribute", "send 'BAROMETRIC'"),
        (edited(">ELT_DT<", ">GCP-01<"), 400, "invalid_value", "send 'GCP_01'"),
        (edited(">001<", ">1<"), 400, "invalid_value", "send '001'"),
        (edited(">ABCD<", ">ABC3<"), 400, "invalid_value", "selectiveCallingCode=ABC3"),
        (edited(' codeSpace="urn:uuid"', ""), 400, "missing_attribute", "urn:uuid"),
        (
            edited(' xsi:type="ladr:LadrLastPositionReportExtensionType"', ""),
            400,
            "missing_attribute",
            "LadrLastPosition",
        ),
        (
            edited('"ladr:LadrLastPosition', '"ns9:LadrLastPosition'),
            400,
            "invalid_attribute",
            "your own prefix",
        ),
        (edited("fb:designatorIcao", "fx:designatorIcao"), 400, "unexpected_element", "wrong namespace"),
        (edited("fx:registration", "fx:Registration"), 400, "unexpected_element", "mean fx:registration"),
        (edited("ladr/1.0", "ladr/9.9"), 400, "wrong_root", "ladr/1.0"),
        (edited("<ladr:timestamp>2", "<ladr:timestamp>0"), 400, "time_out_of_range", "unset clock"),
        (b"Hello " + message(), 400, "not_xml", "text before the XML declaration: 'Hello'"),
        (b"\n" + message(), 400, "not_xml", "before the XML declaration"),
        (message()[:900], 400, "not_xml", "not well-formed"),
        (message() * 2, 400, "not_xml", "one message in each request"),
        (b"", 400, "not_xml", "-T message.xml"),
        (b'{"latitude": 1}', 400, "not_xml", "JSON"),
        (edited("SATCOM", "é").replace("é".encode(), b"\xe9"), 400, "not_xml", "save it as UTF-8"),
        (edited("'UTF-8'", "'UTF-16'"), 400, "not_xml", "not encoded so"),
        (b"<a>" * 5000, 400, "not_xml", "256"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', 400, "doctype_forbidden", "Remove it"),
        (
            '<?xml version="1.0"?><!-- x --><!DOCTYPE a><a/>'.encode("utf-16"),
            400,
            "doctype_forbidden",
            "Remove it",
        ),
        (edited(POS, ">21.5<"), 422, "position_incomplete", "latitude then longitude"),
        (edited("<fb:designatorIcao>XLD</fb:designatorIcao>", ""), 422, "missing_element", "ZGA"),
        (message(address=None), 422, "no_aircraft_identity", "fx:registration"),
        (message(address="000000"), 422, "no_aircraft_identity", "placeholder"),
        (message(address=None, hex_ids=("1D1220F03BBFDFF",)), 201, "hex_id_only", "Appendix A"),
        (edited(">41E077<", ">41E078<"), 201, "hex_id_address_mismatch", "41E077"),
        (message(hex_ids=("1A72E26E013FDFF",)), 201, "hex_id_operator_mismatch", "ABC"),
        (edited(' altitudeSource="GNSS"', ""), 201, "altitude_without_source", "altitudeSource"),
        (message((0, 0)), 201, "null_island", "no fix"),
        (message(address="FFFFFF", call_sign="XLD1"), 201, "placeholder_address", "matches no aircraft"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_mistake_gets_one_finding_that_says_how_to_mend_it(body, status, code, advice):
    (finding,) = findings(body)
    assert (judge([finding])[1], finding.code) == (status, code)
    assert advice in finding.message


def test_one_reply_reports_every_fault_with_its_path_and_line():
    body = edited(
        ">XABJH<",
        ">xa-bjh<",
        edited(POS, ">95 20<", edited("<ladr:contributorCode>001</ladr:contributorCode>", "")),
    )
    lines = body.decode().splitlines()
    found = findings(body)
    assert [(finding.code, finding.path.rpartition("/")[2]) for finding in found] == [
        ("missing_element", "ladr:contributorCode"),
        ("invalid_value", "fx:registration"),
        ("position_out_of_range", "fb:pos"),
    ]
    assert "xa-bjh" in lines[found[1].line - 1] and "95 20" in lines[found[2].line - 1]


def test_elements_out_of_order_are_told_the_order():
    version = "<ladr:version>002</ladr:version>"
    (finding,) = findings(edited("<ladr:typeOfAdt>", f"<ladr:typeOfAdt>{version}", edited(version, "")))
    assert finding.code == "element_out_of_order" and "ladr:type, ladr:version" in finding.message


def test_a_flood_of_faults_is_cut_short():
    assert len(findings(edited("<ladr:metadata>", "<ladr:metadata>" + "<x/>" * 5000))) == 101


def test_prefixes_and_comments_do_not_matter():
    original = write_upload(full_report())
    renamed = (
        original.replace(b"ladr:", b"ns3:")
        .replace(b"xmlns:ladr", b"xmlns:ns3")
        .replace(b">41E", b">41<!-- x -->E")
    )
    assert read_upload(renamed, SCHEMA).report == read_upload(original, SCHEMA).report is not None


@pytest.mark.parametrize(
    ("declared", "codec"),
    [
        ("UTF-8", "utf-8"),
        ("UTF-8", "utf-8-sig"),
        ("UTF-16", "utf-16"),
        ("ISO-8859-1", "latin-1"),
        ("windows-1252", "cp1252"),
        ("UTF-8", "utf-16"),
    ],
)
def test_an_accented_message_reads_the_same_in_every_encoding(declared, codec):
    original = full_report(other_communication="Señal é")
    text = write_upload(original).decode().replace("'UTF-8'", f"'{declared}'").replace("\n", "\r\n")
    assert read_upload(text.encode(codec), SCHEMA).report == original


def test_another_edition_of_the_schema_can_be_used(tmp_path):
    later = shutil.copytree(resources.SCHEMAS, tmp_path / "later")
    upload = later / "upload.xsd"
    # As in the official files, one namespace is imported from two files, which libxml2 cannot load.
    (later / "more.xsd").write_text(
        '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.fixm.aero/base/4.2">'
        '<simpleType name="Source"><restriction base="string"/></simpleType></schema>'
    )
    second_import = '<xs:import namespace="http://www.fixm.aero/base/4.2" schemaLocation="more.xsd"/>'
    text = upload.read_text().replace('"flight.xsd"/>', f'"flight.xsd"/>{second_import}')
    upload.write_text(
        text.replace('"other" type="xs:string"', '"other" type="fb:Source"').replace("GCP_02", "GCP_03")
    )
    body = edited(">ELT_DT<", ">GCP_03<")
    assert findings(body) and not findings(body, UploadSchema(later))
    assert "GCP_03" in findings(edited(">ELT_DT<", ">GCP_02<"), UploadSchema(later))[0].message
    with pytest.raises(InvalidInput, match="No XSD file"):
        UploadSchema(tmp_path / "later" / "base.xsd")


def test_both_validators_give_the_published_verdict_on_every_case(samples):
    entry = str(resources.SCHEMAS / "upload.xsd")
    quick, full = etree.XMLSchema(file=entry), xmlschema.XMLSchema(entry)
    cases = [json.loads(line) for line in (samples / "schema-cases.jsonl").read_text().splitlines()]
    assert len(cases) > 100
    for case in cases:
        root = etree.fromstring(case["xml"].encode())
        explained = SCHEMA.findings(root)
        assert quick.validate(root) == full.is_valid(root) == (not explained) == case["schema_valid"], case[
            "change"
        ]
        assert "schema_violation" not in [finding.code for finding in explained], case["change"]
        if any(
            unusable in case["change"]
            for unusable in ("pos = 'NaN", "pos = 'INF", "pos = '10'", "pos = ''", "'10 181'")
        ):
            assert read_upload(case["xml"].encode(), SCHEMA).report is None


def test_each_element_has_its_published_type_and_may_name_it(samples):
    with (samples / "published-type-names.csv").open() as file:
        published = {(row["inside_type"], row["element"]): row["type"] for row in csv.DictReader(file)}
    schema = xmlschema.XMLSchema(str(resources.SCHEMAS / "upload.xsd"))
    prefixes = {uri: prefix for prefix, uri in schema.namespaces.items()}

    def short(name):
        return f"{prefixes[etree.QName(name).namespace]}:{etree.QName(name).localname}"

    own = {("", short(root.name)): short(root.type.name) for root in schema.elements.values()}
    for kind in schema.maps.types.values():
        if kind.target_namespace != schema.namespaces["xs"] and kind.has_complex_content():
            own |= {
                (short(kind.name), short(one.name)): short(one.type.name)
                for one in kind.content.iter_elements()
            }
    assert own == published


def test_a_needless_xsi_type_is_accepted_if_it_is_right_and_explained_if_not():
    assert findings(edited("<ladr:flight>", '<ladr:flight xsi:type="fx:FlightType">')) == ()
    (finding,) = findings(edited("<ladr:flight>", '<ladr:flight xsi:type="fx:Flight">'))
    assert (finding.code, "Its type is fx:FlightType" in finding.message) == ("invalid_attribute", True)


def test_a_message_with_thousands_of_faults_never_reaches_a_validator(monkeypatch):
    schema = UploadSchema(resources.SCHEMAS)
    monkeypatch.setattr(schema, "_quick", "would take quadratic time")
    findings = read_upload(edited("</fx:aircraft>", "<x/>" * 25_000 + "</fx:aircraft>"), schema).findings
    assert len(findings) == 101 and "more faults than these" in findings[-1].message
