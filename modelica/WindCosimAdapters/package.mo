within;
package WindCosimAdapters "Joins WindCosim to the Modelica Standard Library, and needs both"
  annotation (version="0.1.0");
end WindCosimAdapters;
