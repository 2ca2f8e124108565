import html
import json

from hypothesis import given, settings
from hypothesis import strategies as st
from jinja2 import Template

from relocation_core.figures.escaping import html_text, plotly_text, script_json

names = st.text("ab <>&{}%$`'\"\\/_#!-é駅", max_size=20)


@settings(derandomize=True, deadline=None)
@given(names)
def test_script_json_comes_through_a_template_and_a_script_unchanged(name):
    data = {"stations": [{"name": name}], name: {"a": {}}}
    text = script_json(data)
    assert json.loads(Template(text).render()) == data
    assert not set(text) & set("<>`$")


@settings(derandomize=True, deadline=None)
@given(names)
def test_html_text_reads_as_the_name(name):
    assert html.unescape(Template(html_text(name)).render()) == name


def test_plotly_text_leaves_no_tag_template_or_formula():
    assert plotly_text("<b>%{x}\n$a$") == "&#60;b&#62;&#37;&#123;x} &#36;a&#36;"
