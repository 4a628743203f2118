// Swagger UI has a dark theme of its own, which this class turns on.
const dark = matchMedia("screen and (prefers-color-scheme: dark)");
const followTheme = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.addEventListener("change", followTheme);
followTheme();

const domNode = document.querySelector("#swagger");
SwaggerUIBundle({ domNode, url: domNode.dataset.url, validatorUrl: null, defaultModelsExpandDepth: -1 });
