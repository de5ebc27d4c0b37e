within WindCosim;
package Units "SI types"
  type Angle = Real(final quantity="Angle", final unit="rad", displayUnit="deg");
  type AngularVelocity = Real(final quantity="AngularVelocity", final unit="rad/s");
  type Area = Real(final quantity="Area", final unit="m2");
  type Bearing = Real(final unit="deg") "Clockwise from north";
  type Damping = Real(final quantity="TranslationalDampingConstant", final unit="N.s/m");
  type Density = Real(final quantity="Density", final unit="kg/m3");
  type Energy = Real(final quantity="Energy", final unit="J");
  type Force = Real(final quantity="Force", final unit="N");
  type Inertia = Real(final quantity="MomentOfInertia", final unit="kg.m2");
  type Length = Real(final quantity="Length", final unit="m");
  type MassMoment = Real(final unit="kg.m");
  type Power = Real(final quantity="Power", final unit="W");
  type Ratio = Real(final unit="1");
  type RotationalDamping = Real(final quantity="RotationalDampingConstant", final unit="N.m.s/rad");
  type RotationalStiffness = Real(final quantity="RotationalSpringConstant", final unit="N.m/rad");
  type Stiffness = Real(final quantity="TranslationalSpringConstant", final unit="N/m");
  type Time = Real(final quantity="Time", final unit="s");
  type Torque = Real(final quantity="Torque", final unit="N.m");
  type TorqueRate = Real(final unit="N.m/s");
  type Velocity = Real(final quantity="Velocity", final unit="m/s");

  constant Real pi = 3.141592653589793;
  constant Angle degree = pi/180 "One degree";
  constant Real gravity(unit="m/s2") = 9.80665;
  constant Velocity calm = 1e-3 "Least wind in any formula, which keeps tip-speed ratios finite";
end Units;
