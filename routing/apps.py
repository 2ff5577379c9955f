from django.apps import AppConfig


class RoutingConfig(AppConfig):
    name = "routing"

    def ready(self) -> None:
        from agency.signals import demo_ending, feed_uploaded
        from routing import receivers

        demo_ending.connect(receivers.forget_demo_plans)
        feed_uploaded.connect(receivers.plan_a_first_feed)
