within WindCosim.Components.Functions;
function schedule "Linear look-up in a table, held beyond its ends"
  input Real table[:, :] "Evenly spaced arguments down column 1";
  input Integer column;
  input Real argument;
  output Real value;
algorithm
  // Once inlined, OpenModelica folds the reads of the axis.
  value := betweenRows(table, column, size(table, 1),
    (argument - table[1, 1])*((size(table, 1) - 1)/(table[size(table, 1), 1] - table[1, 1])));
  annotation (Inline=true);
end schedule;
