from django import forms

from agency.models import Stop


class PartingForm(forms.Form):
    first = forms.ModelChoiceField(Stop.objects.all())
    second = forms.ModelChoiceField(Stop.objects.all())


class StopLinkForm(forms.Form):
    """A plan's page names a stop by its id in that date's feed."""

    stop = forms.CharField(strip=False)
    date = forms.DateField(required=False)
