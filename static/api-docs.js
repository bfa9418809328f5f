const docs = document.getElementById("docs");
// The validator badge would send the schema's address to another site.
SwaggerUIBundle({ domNode: docs, url: docs.dataset.schema, validatorUrl: null });
