"""Walk: a walker hears their own gait."""

PAGES = {"walk": "Walk"}
