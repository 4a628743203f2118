// Swagger UI has a dark theme of its own, which this class turns on.
const dark = matchMedia("screen and (prefers-color-scheme: dark)");
const followTheme = () => document.documentElement.classList.toggle("dark-mode", dark.matches);
dark.addEventListener("change", followTheme);
followTheme();

// Its own layout would add a second main landmark and a second title to our page.
function layout({ React }) {
  const element = React.createElement;
  function Routes({ getComponent, specSelectors }) {
    const part = (name) => element(getComponent(name, true));
    const parts = [
      part("SvgAssets"),
      // There is only one server, but this is what selects it.
      element("div", { hidden: true }, part("ServersContainer")),
      part("AuthorizeBtnContainer"),
      part("operations"),
    ];
    const isLoaded = specSelectors.loadingStatus() === "success";
    return element("div", { className: "swagger-ui" }, part("errors"), ...(isLoaded ? parts : []));
  }
  return { components: { Routes } };
}

const domNode = document.querySelector("#swagger");
SwaggerUIBundle({ domNode, url: domNode.dataset.url, validatorUrl: null, plugins: [layout], layout: "Routes" });
