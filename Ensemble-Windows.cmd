@echo off
rem Double-click this file to start Ensemble on Windows. It finds uv, which finds Python.
setlocal
title Ensemble
if not exist "%~dp0launcher\start.py" (
    echo Unpack the zip file first, with Extract All. Then open this file in the new folder.
    goto failed
)

if not defined ENSEMBLE_PROGRAM set "ENSEMBLE_PROGRAM=%LOCALAPPDATA%\ensemble-program"
set "UV_UNMANAGED_INSTALL=%ENSEMBLE_PROGRAM%\uv"
set "UV_CACHE_DIR=%ENSEMBLE_PROGRAM%\cache"
set "UV_PYTHON_INSTALL_DIR=%ENSEMBLE_PROGRAM%\python"
set "UV_PYTHON=cpython-3.12-windows-x86_64-none"
set "UV_PYTHON_PREFERENCE=only-managed"
set "UV_NO_CONFIG=1"
set "UV_SYSTEM_CERTS=1"
set "PYTHONHOME="
set "PYTHONPATH="
set "PSModulePath="
set "UV=%UV_UNMANAGED_INSTALL%\uv.exe"

"%UV%" --version >nul 2>&1 || powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/0.13.15/install.ps1 | iex"
if not exist "%UV%" (
    echo The first start needs the internet. Connect, and open Ensemble again.
    goto failed
)
"%UV%" run --no-project --isolated "%~dp0launcher\start.py" %* && exit /b 0

:failed
if not defined CI pause
exit /b 1
