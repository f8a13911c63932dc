"""The asyncio server that joins devices, activities, sound and the store."""
