"""What the portable compiler does not build, it refuses by name, with file and line."""

import pytest
from support.modelica_models import build_body, build_text, final

from windcosim.build import build_fmu
from windcosim.core.errors import InputError

LOOP = "function f input Real x; output Real y; algorithm y := x;"


@pytest.mark.parametrize(
    ("body", "line", "words"),
    [
        ("Real x;\nequation\nx = 1\nder(x) = 2;", 5, "syntax error: unexpected `der`"),
        ("Real x;\nequation\nx = tauu;", 4, "'tauu'"),
        ("Real y = 1;\nShaft s;", 3, "'Shaft'"),
        ("Real x;\nequation\nx = true;", 4, "expected `Real`, found `Boolean`"),
        ("Real x, y;\nequation x = 1;", 1, "1 equations, 2 unknowns"),
        ("Real x, y;\nequation x = 1;\nx = time;", 4, "determine y"),
        ("Real x, y;\nequation x + y = 1; 2*x + 2*y = time;", 3, "singular"),
        ("Real x(fixed=true);\ninitial equation x = 1;\nequation der(x) = 1;", 2, "one too many"),
        ("Real y = k;\nparameter Real k;", 3, "'k' has no value"),
        ("Real x;\nequation\nx^3 + x = time;", 4, "nonlinear in x is not supported"),
        ("Real x, y;\nequation x*y = 1; x + y = time;", 3, "loop that is nonlinear in x, y"),
        ("Real x;\nequation\nwhen time > 1 then x = 1; end when;", 4, "when-equation"),
        ("Real x = 1;\nReal y = delay(time, 1);", 3, "delay()"),
        ("Real x = 1;\nequation if time > 1 then terminate(\"\"); end if;", 3, "terminate()"),
        ("input Real u;\nReal x = der(u);", 1, "der() of an input"),
        ("Real x = 1;\nModelica.Units.SI.Time t = 1;", 3, "Modelica Standard Library"),
        (f"Real z = f(time);\n{LOOP} while y > 1 loop y := y/2; end while; end f;", 3, "while"),
        ('Real z = f(time);\nfunction f input Real x; output Real y; external "C"; end f;',
         3, "external function"),
    ],
)  # fmt: skip
def test_refuses(tmp_path, capfd, body, line, words):
    with pytest.raises(InputError) as raised:
        build_body(tmp_path, body)
    assert f"{tmp_path / 'M.mo'}, line {line}: " in str(raised.value)
    assert words in str(raised.value)
    assert capfd.readouterr().err == ""


PARTS = """package P
  partial model I parameter Real k = 1; Real y; end I;
  model A extends I; equation y = k; end A;
  model Z extends I; equation y = 10*k; end Z;
  model D "has a replaceable c" replaceable A c(k=3) constrainedby I(k=3); end D;
  model Heir extends D; end Heir;
  model Again extends D(redeclare A c); end Again;
  model Holder D s; end Holder;
  model Own replaceable A c(k=3) constrainedby I; end Own;
  model Typed replaceable model K = A constrainedby I; K c; end Typed;
  model Unused extends Heir(redeclare Z c); end Unused;
  model M
    {}
  end M;
end P;
"""


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("extends Heir(redeclare Z c);", "Heir inherits"),
        ("extends P.Again(redeclare Z c);", "P.Again inherits"),
        ("extends Holder(s(redeclare Z c));", "nested modifier"),
        ("Holder h(s(redeclare Z c));", "nested modifier"),
        ("extends D; redeclare Z c;", "outside a modifier"),
        ("replaceable A c constrainedby I(k=3);", "only after constrainedby"),
        ("extends Own(redeclare Z c);", "differ across constrainedby"),
        ("extends Typed(redeclare model K = Z(k=6));", "modifier on a redeclared class"),
    ],
)
def test_refuses_what_rumoca_would_silently_misread(tmp_path, form, words):
    with pytest.raises(InputError, match=rf"M\.mo, line 13: .*{words}.*OpenModelica"):
        build_text(tmp_path, PARTS.format(form), "P.M")


def test_accepts_the_safe_redeclarations(tmp_path):
    forms = """extends D(redeclare Z c); // extends Heir(redeclare Z c);
    D d(redeclare Z c(k=4)) "s(s(redeclare"; Typed t(redeclare model K = Z);
    output Real a = c.y, b = d.c.y, e = t.c.y;"""
    y = final(build_text(tmp_path, PARTS.format(forms), "P.M"))
    assert [y["a"], y["b"], y["e"]] == [30, 40, 10]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("WindCosim.Turbines.Nrel5Mw", "Did you mean 'WindCosim.Turbines.Nrel5MW'"),
        ("WindCosim.Interfaces.PartialRotor", "partial"),
        ("WindCosim.Turbines", "only a model or block"),
    ],
)
def test_refuses_what_is_no_model(model, words):
    with pytest.raises(InputError, match=words):
        build_fmu(model, name="m", compiler="rumoca")
