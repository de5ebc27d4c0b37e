within WindCosim.Data;
package Tables "Rotor coefficients"
end Tables;
