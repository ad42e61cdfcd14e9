from django.contrib import admin
from django.urls import include, path

from api.urls import urlpatterns as api_routes
from frontend.accounts.urls import admin_overrides
from frontend.keys.urls import urlpatterns as key_pages

admin.autodiscover()
admin.site.site_header = admin.site.site_title = "Cohorta"
admin.site.enable_nav_sidebar = False  # its lists need the width

urlpatterns = [
    path("admin/", include(admin_overrides)),
    path("admin/", admin.site.urls),
    path("api/", include(([*key_pages, *api_routes], "api"))),
    path("", include("frontend.urls")),
]
handler500 = "frontend.status.server_error"
