"""Moves a report's time slider in Chromium, and prints what the reader sees at each key, as JSON.

Usage: move_slider.py report.html [screenshot.png]
"""
import io
import json
import os
import pathlib
import shutil
import sys

import numpy as np
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys

options = webdriver.ChromeOptions()
options.binary_location = shutil.which("chromium")
flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
for flag in flags.split() + ["disable-sync", "window-size=1200,1000"] + ["no-sandbox"] * (os.geteuid() == 0):
    options.add_argument("--" + flag)

with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as browser:
    browser.get(pathlib.Path(sys.argv[1]).resolve().as_uri())
    figure = browser.find_element("css selector", "figure.slider")
    slider, frames = (figure.find_element("css selector", name) for name in ("input", ".frames"))
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", figure)
    seen = []
    for keys in Keys.HOME, Keys.RIGHT * (int(slider.get_attribute("max")) // 2), Keys.END, Keys.HOME:
        slider.send_keys(keys)
        picture = np.array(Image.open(io.BytesIO(frames.screenshot_as_png)).convert("L"), float)
        seen.append(dict(Time=figure.find_element("tag name", "output").text, Light=picture.sum()))
        if len(seen) == 2 and len(sys.argv) > 2:
            browser.save_screenshot(sys.argv[2])
    print(json.dumps(dict(Seen=seen, Errors=[entry["message"] for entry in browser.get_log("browser")])))
