"""The plan's [units]: those in which oil and gas are counted and shown."""

from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from drill_utils.case.plan.values import Number, Section
from drill_utils.case.schema import FLUID_UNITS
from drill_utils.case.units.physical import Unit, fluid_unit

USUAL_DENSITY = 0.85


class Units(Section):
    oil: str = FLUID_UNITS["oil"]
    gas: str = FLUID_UNITS["gas"]
    oil_density: Annotated[Number, Field(ge=0.5, le=1.2)] | None = None

    @field_validator("oil", "gas")
    @classmethod
    def _usual_spelling(cls, text: str, about: ValidationInfo) -> str:
        return fluid_unit(text, str(about.field_name)).label

    def of(self, name: str) -> str:
        """The unit of a fluid, or of a reserve column."""
        return self.oil if name.endswith("oil") else self.gas

    @property
    def oil_is_mass(self) -> bool:
        return fluid_unit(self.oil, "oil").dimension == "mass"

    @property
    def density(self) -> float:
        return self.oil_density or USUAL_DENSITY

    def oil_from_cubic_metres(self, volume: Any, density: Any = None) -> Any:
        """
        >>> Units().oil_from_cubic_metres(1e6, 0.9), round(Units(oil="MMbbl").oil_from_cubic_metres(1e6), 2)
        (90.0, 6.29)
        """
        per_unit = volume / fluid_unit(self.oil, "oil").size
        return (
            per_unit * (self.density if density is None else density)
            if self.oil_is_mass
            else per_unit
        )

    def gas_from_cubic_metres(self, volume: Any) -> Any:
        return volume / fluid_unit(self.gas, "gas").size

    def oil_equivalent(self, oil: Any, gas: Any, gas_per_tonne: float) -> Any:
        """Oil and gas in their own units, together in that of oil."""
        tonnes_per_unit = fluid_unit(self.oil, "oil").size * (
            1 if self.oil_is_mass else self.density
        )
        return (
            oil
            + gas * (fluid_unit(self.gas, "gas").size / tonnes_per_unit) / gas_per_tonne
        )

    def factor_from(self, unit: Unit, fluid: str) -> float:
        """How many of the plan's units one `unit` of a fluid is."""
        own = fluid_unit(self.of(fluid), fluid)
        if unit.dimension == own.dimension:
            return unit.size / own.size
        return (
            unit.size
            / own.size
            * (self.density if own.dimension == "mass" else 1 / self.density)
        )
