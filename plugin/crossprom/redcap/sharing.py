"""The one form of a project that several sites may share.

A project can have only one field called ``koos_p1``, and so only one base text for it.
"""

from dataclasses import replace

from crossprom.blueprint.model import Blueprint
from crossprom.blueprint.planning import plan_site
from crossprom.problems import CrosspromError, Problem
from crossprom.redcap.dictionary import Form
from crossprom.study.folder import StudyFolder


def project_form(study: StudyFolder, site_name: str) -> Form:
    """The form of the site's project, with every language of the sites that share it."""
    if problem := unshareable(study, site_name):
        raise CrosspromError(problem)
    sites = {name: study.settings.sites[name] for name in project_sites(study, site_name)}
    if len(sites) == 1:
        return Form(plan_site(study, site_name))
    locales = tuple(dict.fromkeys(locale for site in sites.values() for locale in site.locales))
    blueprint = plan_site(study, site_name, locales)
    countries = {name: site.country for name, site in sites.items()}
    if len(set(countries.values())) > 1:
        blueprint = _without_conversions(blueprint)
    return Form(blueprint, countries)


def project_sites(study: StudyFolder, site_name: str) -> list[str]:
    """The sites that use crossprom's form in the same project as this one, which is among them."""
    sites, servers = study.settings.sites, study.settings.servers
    server = sites[site_name].server
    if server is None or servers[server].kind != "redcap" or sites[site_name].map:
        return [site_name]
    # Sites with a token each have a server entry each, and only the project's number links them.
    own = servers[server]
    same = {server, *(name for name, each in servers.items() if own.project and each == own)}
    return [name for name, site in sites.items() if site.server in same and not site.map]


def unshareable(study: StudyFolder, site_name: str) -> Problem | None:
    """Why the sites in this one's project cannot have one form, if that is so."""
    sites = study.settings.sites
    first = {name: sites[name].locales[0] for name in project_sites(study, site_name)}
    if len(set(first.values())) == 1:
        return None
    listed = ", ".join(f"{name} in {locale}" for name, locale in first.items())
    return study.document.problem(
        "mixed-languages",
        ("servers", str(sites[site_name].server)),
        f"Sites that share this REDCap project open in different languages ({listed}). A project "
        "has one base text, and the offline app shows no other.",
        "Give each language a project, and so a server entry, of its own. Or put the same "
        "language first in each site's locales, and add the rest in Multi-Language Management.",
    )


def _without_conversions(blueprint: Blueprint) -> Blueprint:
    """A blueprint converts from one country. Exports still convert from each site's own."""
    parts = (
        replace(part, scores=tuple(replace(score, pooled=None) for score in part.scores))
        for part in blueprint.parts
    )
    return replace(blueprint, parts=tuple(parts))
