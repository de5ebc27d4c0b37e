within WindCosim.Data.Tables;
package Iea15MW "Coefficients over tip-speed ratio (rows) and pitch in degrees"
  constant Real torque[27, 37] = Turbines.Iea15MWMonopile.Tables.cq "Cp/lambda";
  constant Real thrust[27, 37] = Turbines.Iea15MWMonopile.Tables.ct "Ct";
end Iea15MW;
