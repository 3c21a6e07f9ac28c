"""The metrics, cost breakdown and energy balance of one design."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sizing.finance.costs import LINES
from sizing.metrics import formulas
from sizing.metrics.ledger import Ledger
from sizing.metrics.operation import Operation
from sizing.metrics.returns import irr, payback_years


@dataclass(frozen=True)
class Metrics:
    """Levelized costs are in currency per kWh, before VAT unless said. None means undefined."""

    lcoe_system: float | None
    lcou: float | None
    lcoe_pv: float | None
    lcoe_annuitized: float | None
    lcos: float | None
    lcos_with_charging: float | None
    lcod: float | None
    lcod_all_surplus: float | None
    self_consumption: float | None
    self_sufficiency: float
    worst_year_self_sufficiency: float
    npc: float | None
    lcoe_supply: float | None
    npv: float | None = None
    irr: float | None = None
    payback_years: float | None = None
    discounted_payback_years: float | None = None
    grid_parity: bool | None = None
    mean_price_avoided: float | None = None
    bill_before: float | None = None
    bill_after: float | None = None
    npv_of_additions: float | None = None
    target_shadow_price: float | None = None


@dataclass(frozen=True)
class Costs:
    """Present values, in currency. Salvage and export are negative.

    `cost_before_vat`, `vat` and `cost_with_vat` cover what the levelized costs do: PV, battery, the fixed
    cost and `grid_charging`. `npc` adds the generator and the rest of the bill.
    """

    pv_capital: float
    pv_replacement: float
    pv_om: float
    pv_salvage: float
    battery_capital: float
    battery_replacement: float
    battery_om: float
    battery_salvage: float
    generator_capital: float
    generator_replacement: float
    generator_om: float
    generator_salvage: float
    fixed: float
    grid_charging: float
    cost_before_vat: float
    vat: float
    cost_with_vat: float
    upfront_with_vat: float
    generator_vat: float | None
    generator_fuel: float | None
    grid_import: float | None
    demand_charge: float | None
    grid_export: float | None


@dataclass(frozen=True)
class Energy:
    """One year's balance; over several periods, their discount-weighted mean."""

    load_kwh: float
    production_kwh: float
    direct_kwh: float
    charge_kwh: float
    discharge_kwh: float
    storage_loss_kwh: float
    spilled_kwh: float
    unmet_kwh: float
    import_kwh: float
    grid_charge_kwh: float
    export_kwh: float
    generator_kwh: float


def metrics_of(ledger: Ledger, replay: Operation, baseline: Ledger | None) -> Metrics:
    """`replay` is the design run year by year; `baseline` is the site as it stands, where it has a bill."""
    rate, run, npc = ledger.discount_rate, ledger.operation, ledger.npc
    periods, money_weight = ledger.periods, ledger.periods.money_weight
    # Discharge is split between the sources in proportion to what each charged.
    own_share = run.charge_kwh / np.maximum(run.charge_kwh + run.grid_charge_kwh, 1e-300)
    own_kwh = float(
        periods.direct_weight @ run.direct_kwh + periods.discharged_weight @ (run.discharge_kwh * own_share)
    )
    metrics = Metrics(
        lcoe_system=ledger.levelized(with_vat=False),
        lcou=ledger.levelized(with_vat=True),
        lcoe_pv=formulas.lcoe(ledger.cost_of("pv"), ledger.production_kwh, rate),
        lcoe_annuitized=formulas.lcoe_annuitized(ledger.system_cost, ledger.delivered_kwh, rate),
        lcos=ledger.lcos(),
        lcos_with_charging=ledger.lcos_with_charging(),
        lcod=ledger.lcod(),
        lcod_all_surplus=ledger.lcod(all_surplus=True),
        self_consumption=formulas.ratio(own_kwh, ledger.present(ledger.production_kwh)),
        self_sufficiency=ledger.periods.mean(run.self_sufficiency),
        worst_year_self_sufficiency=float(replay.self_sufficiency.min()),
        npc=npc,
        lcoe_supply=None
        if npc is None
        else formulas.ratio(npc, float(money_weight @ (run.load_kwh - run.unmet_kwh))),
    )
    return _against(baseline, metrics, ledger) if baseline else metrics


def _against(baseline: Ledger, metrics: Metrics, ledger: Ledger) -> Metrics:
    gains = baseline.total_cost - ledger.total_cost
    npv, adds = ledger.present(gains), ledger.design != baseline.design
    sold = [line for line in LINES if line.endswith("salvage")]
    salvage = (baseline.cost_of(*sold) - ledger.cost_of(*sold)) * (1 + ledger.prices.vat_rate)
    earned, discount = gains * adds, ledger.periods.discount  # with nothing added, any gain is rounding
    before, after = baseline.operation.bills, ledger.operation.bills
    assert before
    assert after
    return replace(
        metrics,
        npv=npv,
        irr=irr(gains, ledger.discount_rate),
        payback_years=payback_years(earned, salvage[-1]),
        discounted_payback_years=payback_years(earned * discount, salvage[-1] * discount[-1]),
        # LCOU less export income is below the price avoided just where the additions pay for themselves.
        grid_parity=npv > 0 if adds and metrics.lcou is not None else None,
        mean_price_avoided=formulas.ratio(
            ledger.present(ledger.billed("avoided")), ledger.present(ledger.delivered_kwh)
        ),
        bill_before=ledger.periods.mean(before.after),
        bill_after=ledger.periods.mean(after.after),
        npv_of_additions=npv if any(baseline.design.sizes) else None,
    )


def costs_of(ledger: Ledger) -> Costs:
    """Each cost line, discounted."""
    lines: dict[str, Any] = {
        line: ledger.present(flows) + 0.0 for line, flows in zip(LINES, ledger.lines, strict=True)
    }
    lines |= {
        name: ledger.present(flows) if ledger.has_bills else None
        for name, flows in ledger.other_lines.items()
    }
    upfront = sum(lines[line] for line in LINES if line.endswith(("capital", "fixed")))
    return Costs(
        **lines,
        grid_charging=ledger.present(ledger.billed("charging")),
        cost_before_vat=ledger.present(ledger.system_cost),
        vat=ledger.present(ledger.vat),
        cost_with_vat=ledger.present(ledger.system_cost + ledger.vat),
        upfront_with_vat=upfront * (1 + ledger.prices.vat_rate),
    )


def energy_of(ledger: Ledger) -> Energy:
    """Where a year's energy comes from and goes."""
    run, mean = ledger.operation, ledger.periods.mean
    return Energy(
        load_kwh=run.load_kwh,
        production_kwh=mean(run.production_kwh),
        direct_kwh=mean(run.direct_kwh),
        charge_kwh=mean(run.charge_kwh),
        discharge_kwh=mean(run.discharge_kwh),
        storage_loss_kwh=max(mean(run.charge_kwh + run.grid_charge_kwh - run.discharge_kwh), 0.0),
        spilled_kwh=mean(run.spilled_kwh),
        unmet_kwh=mean(run.unmet_kwh),
        import_kwh=mean(run.import_kwh),
        grid_charge_kwh=mean(run.grid_charge_kwh),
        export_kwh=mean(run.export_kwh),
        generator_kwh=mean(run.generator_kwh),
    )
