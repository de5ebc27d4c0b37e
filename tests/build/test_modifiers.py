"""Every way of writing a modifier takes effect, and one that names nothing is an error."""

import pytest
from support.modelica_models import build_text, final, variables

from windcosim.core.errors import InputError

PARTS = """package P
  record R parameter Real a = 1, b = 2; end R;
  model C
    parameter R r; parameter Real k = 3; Real x(start=4, fixed=true);
    Real y = 1000*r.a + 100*r.b + 10*k + x;
  equation der(x) = 0; end C;
  model B C c; output Real y = c.y; end B;
  model Tuned extends B(c(r(a=7), x(start=5))); end Tuned;
  model M
    {}
  end M;
end P;
"""


@pytest.mark.parametrize(
    ("form", "digits"),
    [
        ("extends B(c.k=9);", 1294),
        ("extends B(c.r.a=7, c.x.start=9, final c.r.b=8);", 7839),
        ("extends B(c(r.a=7), c.x(start=9));", 7239),
        ("extends B(c(r(a=7)), c(r(b=8)), c(k=9));", 7894),
        ('extends B(c.k=max(9, 2) "gain, (new)", // c.k=1,\n c.r.a=7 /* , */);', 7294),
        ("B b(c.r.a=7, c.k=9); output Real y = b.y;", 7294),
        ("C c(x.start=9), d(r.b=8); output Real y = c.y + d.y;", 1239 + 1834),
        ("C c[2](each r.a=7, k={8, 9}); output Real y = c[2].y;", 7294),
        ("model S = B(c.k=9); S s; output Real y = s.y;", 1294),
        ("extends Tuned(c.k=9);", 7295),
        ("extends Tuned(c(r(a=6), x(start=9)));", 6239),
        ("Tuned t(c(r(b=8), k=9)); output Real y = t.y;", 7895),
    ],
)
def test_takes_effect(tmp_path, form, digits):
    assert final(build_text(tmp_path, PARTS.format(form), "P.M"))["y"] == digits


@pytest.mark.parametrize(
    ("form", "line", "words"),
    [
        ("extends B(cc(k=9));", 10, "B has no 'cc' to modify. Did you mean 'c'"),
        ("extends Tuned(c(kk=9));", 10, "C has no 'kk'"),
        ("extends B(c.k=9,\n c.r.a=7);\n B b(c.r.aa=7);", 12, "R has no 'aa'"),
        ("extends C(x(strat=7));", 10, "Did you mean 'start'"),
        ("model S = B(k=9); S s;", 10, "B has no 'k'"),
        ("extends B(c.k=8, c(k=9));", 10, "'k' twice"),
        ("extends Tuned(c.r.b=8);", 10, "does not repeat the inherited 'r.a'"),
        ("extends Tuned(c(x(nominal=2)));", 10, "does not repeat the inherited 'x.start'"),
    ],
)
def test_a_mistake_is_named(tmp_path, form, line, words):
    with pytest.raises(InputError, match=rf"M\.mo, line {line}: .*{words}"):
        build_text(tmp_path, PARTS.format(form), "P.M")


def test_follows_a_redeclared_record_and_component(tmp_path):
    model = "model M extends WindCosim.Turbines.Nrel5MW({}); end M;"
    changes = "drivetrain.damping=7e6, data.airDensity=1.0"
    built = variables(build_text(tmp_path, model.format(changes)))
    assert float(built["data.airDensity"].start) == 1
    assert float(built["drivetrain.damping"].start) == 7e6
    with pytest.raises(InputError, match="Did you mean 'airDensity'"):
        build_text(tmp_path, model.format("data(airDensty=1.0)"), "M")
