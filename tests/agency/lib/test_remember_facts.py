from agency.lib.request_cache import request_cache
from routing.models import PlanningSettings


def test_a_fact_is_read_once_for_a_page_and_afresh_after_it(db, django_assert_num_queries):
    PlanningSettings(neglect_days=10).save()
    with request_cache(), django_assert_num_queries(1):
        PlanningSettings.load().neglect_days = 11
        assert PlanningSettings.load().neglect_days == 10
    PlanningSettings(neglect_days=12).save()
    assert PlanningSettings.load().neglect_days == 12
