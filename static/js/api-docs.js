const domNode = document.querySelector("#swagger");
SwaggerUIBundle({ domNode, url: domNode.dataset.url, validatorUrl: null, defaultModelsExpandDepth: -1 });
