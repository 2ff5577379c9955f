from django.apps import AppConfig


class ContractsConfig(AppConfig):
    name = "contracts"

    def ready(self) -> None:
        from agency.network.contracted_lines import read_named_lines_with
        from agency.signals import demo_ending, demo_started
        from contracts import receivers
        from contracts.demo import scenarios
        from routing.signals import demo_history_made

        read_named_lines_with(receivers.named_lines)
        demo_history_made.connect(receivers.simulate_demo_operator)
        demo_ending.connect(receivers.forget_demo_operator)
        demo_started.connect(scenarios.add_scenarios)
        demo_ending.connect(scenarios.forget_demo)
