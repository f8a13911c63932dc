"""The Songs, Routines and Stage pages."""

from fastapi import APIRouter

from ensemble.activities.song import library_routes, routine_routes, song_routes

UPLOADS = library_routes.UPLOADS

router = APIRouter()
for part in (library_routes, routine_routes, song_routes):
    router.include_router(part.router)
