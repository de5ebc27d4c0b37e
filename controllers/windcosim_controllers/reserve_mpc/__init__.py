"""Lexicographic MPC for power reserve, after Siniscalchi-Minna, Bianchi and Ocampo-Martinez."""

from windcosim_controllers.reserve_mpc.controller import ReserveMpc

__all__ = ["ReserveMpc"]
