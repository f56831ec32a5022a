"""Who sees what. The API, the console, explanations and evidence all ask one `Viewer`."""
