"""The parts that `simulation` joins: the plant, its meters and its controller."""
