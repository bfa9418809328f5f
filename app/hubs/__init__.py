"""What leaves the house: price fetching, webhooks, notifications, MQTT and the calendar. All off until set up."""
