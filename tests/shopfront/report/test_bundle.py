import pytest

from shopfront.report.bundle import bundle


def test_each_module_comes_once_and_after_what_it_imports():
    sources = {
        "main.js": 'import { a } from "./a.js";\nimport {\n  b,\n  c,\n} from "./b.js";\nshow(a, b, c);',
        "a.js": 'import { b } from "./b.js";\nexport const a = b;',
        "b.js": "export const b = 1, c = 2;",
    }
    assert bundle("main.js", sources.get).splitlines() == ["const b = 1, c = 2;", "const a = b;", "show(a, b, c);"]


@pytest.mark.parametrize("line", ['import { a as b } from "./a.js";', 'import { a } from "../a.js";'])
def test_an_import_that_one_scope_cannot_serve_is_refused(line):
    with pytest.raises(ValueError, match=r"main\.js"):
        bundle("main.js", {"main.js": f"{line}\n"}.get)
