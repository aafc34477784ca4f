"""All that a solve needs. It is stored with its job, so that a restart can begin it again."""

from pydantic import BaseModel, ConfigDict

from planloop._events.shop_plan import ShopPlan
from planloop._intake import ReadOptions
from planloop._problems import Problem
from planloop_optimizer.cases.allocation import read_allocation
from planloop_optimizer.cases.materials import read_materials
from planloop_optimizer.engine.progress import Budget, Outcome
from planloop_optimizer.jobs.options import AllocateOptions, MaterialsOptions, ScheduleOptions

File = tuple[str, bytes, str]
"""Name, content and form field."""


class ScheduleAssignment(BaseModel):
    options: ScheduleOptions
    plan: ShopPlan

    def solve(self, budget: Budget) -> Outcome:
        from planloop_optimizer.engine.schedule.outcome import schedule

        return schedule(self.plan, budget, self.options.objective)


class FileAssignment(BaseModel):
    """An allocation or a material plan. `production` holds the runs of an earlier allocation."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    options: AllocateOptions | MaterialsOptions
    files: list[File]
    production: list[File] | None = None

    def check(self) -> list[Problem]:
        """Raise `Refused` for files that are no case, and return the warnings. No solver loads."""
        if isinstance(self.options, AllocateOptions):
            return read_allocation(self.files, self._reading)[1]
        return read_materials(self.files, self._reading, self.production)[1]

    def solve(self, budget: Budget) -> Outcome:
        from planloop_optimizer.engine.allocation.outcome import allocate
        from planloop_optimizer.engine.materials.outcome import substitute

        options = self.options
        if isinstance(options, MaterialsOptions):
            return substitute(read_materials(self.files, self._reading, self.production)[0], budget)
        return allocate(
            read_allocation(self.files, self._reading)[0],
            budget,
            extra_supply=options.extra_supply,
            adjust=options.adjust,
            min_shortfall=options.min_shortfall,
        )

    @property
    def _reading(self) -> ReadOptions:
        return ReadOptions.of(self.options.model_dump())


Assignment = ScheduleAssignment | FileAssignment
