"""A MkDocs hook that turns formulas into MathML, so that a browser needs no script for them."""

import html
import re

from latex2mathml.converter import convert

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_page_content(content, *, page, **_):
    def as_mathml(found):
        tag, latex = found[1], html.unescape(found[2]).strip()
        mathml = convert(latex, display="block" if tag == "div" else "inline")
        if unknown := re.search(r">(\\[a-zA-Z]+)<", mathml):
            raise ValueError(f"{page.file.src_uri}: {unknown[1]} in ${latex}$ has no MathML.")
        mathml = re.sub(r"<mi>(?=[a-z]{2,}<)", '<mi class="function">', mathml)
        return f'<{tag} class="formula">{mathml}</{tag}>'

    return FORMULA.sub(as_mathml, content)
