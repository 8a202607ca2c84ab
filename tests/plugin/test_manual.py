"""The manual as pages of HTML."""

import html
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit


def test_every_link_and_picture_of_every_page_leads_somewhere(qgis_application):
    from highwall.processing.manual import help_url, page_file, pages

    texts = {name: page_file(name).read_text(encoding="utf-8") for name in pages()}
    assert Path(unquote(urlsplit(help_url("inputs", "faults")).path)).read_text(encoding="utf-8") == texts["inputs"]
    anchor = urlsplit(help_url("reference", "Analyse pit: highwall:analysepit")).fragment
    assert f'<a name="{anchor}">' in texts["reference"]
    broken = []
    for name, text in texts.items():
        addresses = re.findall(r'<(?:a href|img src)="([^"]*)"', text)
        prose = re.sub(r"(?s)```.*?```|`[^`]*`", "", pages()[name].text)
        assert len(addresses) == len(re.findall(r"\]\([^)\s]+\)", prose)), f"{name} names a file that is not there"
        for address in map(urlsplit, map(html.unescape, addresses)):
            target = texts.get(Path(address.path).stem or name, "")
            if not address.scheme and f'<a name="{address.fragment}' not in target:
                broken.append((name, address.geturl()))
        assert not re.search(r"\*\*|```|\| --", re.sub(r"(?s)<(pre|code)>.*?</\1>", "", text)), name
    assert broken == []
    assert '<img src="file:' in texts["README"]


def test_the_marks_that_the_manual_uses():
    from highwall.processing.markdown import as_html

    text = (
        "1. One\n   more\n\n   ![A](a.png)\n2. *Two* 2 * 3\n   - within\n\n"
        "| a | b |\n| --- | --- |\n| `x\\|y` | [gone](b) |\n\n```sh\n# <b>\n```"
    )
    found = as_html(text, {"a.png": "file:a.png"}.get).replace("\n", "").replace(' align="left"', "")
    assert re.sub(r"<table[^>]*>", "<table>", re.sub(" +", " ", found)) == (
        '<ol start="1"><li>One more<p><img src="file:a.png" alt="A"></p></li>'
        "<li><i>Two</i> 2 * 3<ul><li>within</li></ul></li></ol>"
        "<table><tr><th>a</th><th>b</th></tr><tr><td><code>x|y</code></td><td>gone</td></tr></table>"
        "<pre># &lt;b&gt;</pre>"
    )
