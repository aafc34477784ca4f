// The eight views. Each maps the paths of its pages to functions that draw them.
import { heatMap } from "./capacity/heat-map.js";
import { resourcePage } from "./capacity/resource.js";
import { dataPage } from "./data/page.js";
import { itemPage } from "./materials/item.js";
import { materialsPage } from "./materials/page.js";
import { supplyPage } from "./materials/supply.js";
import { jobPage } from "./optimisers/job.js";
import { jobsPage } from "./optimisers/jobs.js";
import { orderList } from "./orders/list.js";
import { orderPage } from "./orders/order.js";
import { promisePage } from "./promise.js";
import { rampPage } from "./ramp/page.js";
import { today } from "./today.js";
import { onceLoaded } from "./welcome.js";

export const VIEWS = [
  {
    path: "today",
    title: "Today",
    icon: "M4 6h16v14H4zM4 10h16M8 3v5M16 3v5",
    pages: { today: onceLoaded(today) },
  },
  {
    path: "promise",
    title: "Promise",
    icon: "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM8 12l3 3 5-6",
    pages: { promise: onceLoaded(promisePage) },
  },
  {
    path: "orders",
    title: "Orders",
    icon: "M6 3h12v18H6zM9 8h6M9 12h6M9 16h4",
    pages: { orders: onceLoaded(orderList), "orders/order": onceLoaded(orderPage) },
  },
  {
    path: "materials",
    title: "Materials",
    icon: "M12 3l8 4v10l-8 4-8-4V7zM4 7l8 4 8-4M12 11v10",
    pages: {
      materials: onceLoaded(materialsPage),
      "materials/item": onceLoaded(itemPage),
      "materials/supply": onceLoaded(supplyPage),
    },
  },
  {
    path: "capacity",
    title: "Capacity",
    icon: "M4 4h16v16H4zM4 12h16M12 4v16",
    pages: { capacity: onceLoaded(heatMap), "capacity/resource": onceLoaded(resourcePage) },
  },
  {
    path: "ramp",
    title: "Ramp",
    icon: "M4 4v16h16M7 16c6 0 5-9 13-9",
    pages: { ramp: rampPage },
  },
  {
    path: "optimisers",
    title: "Optimisers",
    icon: "M4 6h9M8 12h12M6 18h9",
    pages: { optimisers: jobsPage, "optimisers/job": jobPage },
  },
  {
    path: "data",
    title: "Data",
    icon: "M12 15V4M8 8l4-4 4 4M4 15v5h16v-5",
    pages: { data: dataPage },
  },
];
