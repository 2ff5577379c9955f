from django.apps import AppConfig


class ContractsConfig(AppConfig):
    name = "contracts"

    def ready(self) -> None:
        from agency.complaints.runs import ask_operator_with
        from agency.network.contracted_lines import read_covered_lines_with
        from agency.sightings.pricing import price_with
        from agency.signals import demo_ending, demo_started, line_parted
        from contracts import receivers
        from contracts.core import covered_lines
        from contracts.core.tolerance import tolerance_in_force
        from contracts.demo import scenarios
        from contracts.findings.for_complaints import operator_says
        from routing.plans.tolerance import read_tolerance_with
        from routing.signals import demo_history_made

        ask_operator_with(operator_says)
        price_with(receivers.price_sightings)
        read_covered_lines_with(covered_lines.covered_now)
        read_tolerance_with(tolerance_in_force)
        line_parted.connect(covered_lines.cover_parted_line)
        demo_history_made.connect(receivers.simulate_demo_operator)
        demo_ending.connect(receivers.forget_demo_operator)
        demo_started.connect(scenarios.add_scenarios)
        demo_ending.connect(scenarios.forget_demo)
