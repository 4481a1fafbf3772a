"""Wi-Fi without a keyboard: `keeper` decides, and `manager` asks NetworkManager."""
