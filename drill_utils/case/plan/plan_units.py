"""The plan's [units]: those in which oil and gas are counted and shown."""

from typing import Annotated, Any

from pydantic import Field, ValidationInfo, field_validator

from drill_utils.case.plan.values import Number, Section
from drill_utils.case.schema import FLUID_UNITS
from drill_utils.case.units.physical import Unit, fluid_unit

USUAL_DENSITY = 0.85


class Units(Section):
    """The units of oil and gas, and the density between tonnes and barrels."""

    oil: str = FLUID_UNITS["oil"]
    gas: str = FLUID_UNITS["gas"]
    oil_density: Annotated[Number, Field(ge=0.5, le=1.2)] | None = None

    @field_validator("oil", "gas")
    @classmethod
    def _usual_spelling(cls, text: str, about: ValidationInfo) -> str:
        return fluid_unit(text, str(about.field_name)).label

    def of(self, name: str) -> str:
        """Name the unit of a fluid, or of a reserve column."""
        return self.oil if name.endswith("oil") else self.gas

    @property
    def oil_is_mass(self) -> bool:
        """Whether oil is counted in tonnes."""
        return fluid_unit(self.oil, "oil").dimension == "mass"

    @property
    def density(self) -> float:
        """That of oil, in t/m³."""
        return self.oil_density or USUAL_DENSITY

    def oil_from_cubic_metres(self, volume: Any, density: Any = None) -> Any:
        """Convert oil to its unit, by its own density or else by the plan's.

        >>> Units().oil_from_cubic_metres(1e6, 0.9)
        90.0
        >>> round(Units(oil="MMbbl").oil_from_cubic_metres(1e6), 2)
        6.29
        """
        amount = volume / fluid_unit(self.oil, "oil").size
        if not self.oil_is_mass:
            return amount
        return amount * (self.density if density is None else density)

    def gas_from_cubic_metres(self, volume: Any) -> Any:
        """Convert gas to its unit."""
        return volume / fluid_unit(self.gas, "gas").size

    def oil_equivalent(self, oil: Any, gas: Any, gas_per_tonne: float) -> Any:
        """Add oil and gas, each in its own unit, in the unit of oil."""
        tonnes_per_unit = fluid_unit(self.oil, "oil").size
        if not self.oil_is_mass:
            tonnes_per_unit *= self.density
        cubic_metres_per_unit = fluid_unit(self.gas, "gas").size
        return oil + gas * (cubic_metres_per_unit / tonnes_per_unit) / gas_per_tonne

    def factor_from(self, unit: Unit, fluid: str) -> float:
        """Say how many of the plan's units one `unit` of a fluid is."""
        own = fluid_unit(self.of(fluid), fluid)
        factor = unit.size / own.size
        if unit.dimension == own.dimension:
            return factor
        if own.dimension == "mass":
            return factor * self.density
        return factor * (1 / self.density)
